"""mws token: who may use the web page from another computer."""

import sys
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()
tokens = typer.Typer(help="Say who may use the web page. A running fleet follows the file.", no_args_is_help=True)
app.add_typer(tokens, name="token")

Holder = Annotated[str, typer.Argument(metavar="NAME", help="Whose token it is.", show_default=False)]
File = Annotated[Path, typer.Option("--file", metavar="FILE", help="The tokens file.", show_default=False)]


class RoleChoice(str, Enum):
    customer = "customer"
    operator = "operator"


@tokens.command()
def add(
    name: Holder,
    file: File,
    role: Annotated[RoleChoice, typer.Option(help="A customer handles only their own orders.")] = RoleChoice.customer,
) -> None:
    """Make a token and print it. It is shown only this once."""
    from mws_web.tokens import add_token

    print(add_token(file, name, role.value))
    print(f"Paste it on the page, or open the page with /#token=TOKEN. {file} keeps only its digest.", file=sys.stderr)


@tokens.command()
def remove(name: Holder, file: File) -> None:
    """Withdraw a token. Its holder's orders stay."""
    from mws_web.tokens import remove_token

    remove_token(file, name)


@tokens.command("list")
def list_holders(file: File) -> None:
    """Print each holder's role and name."""
    from mws_web.tokens import read_holders

    for holder in read_holders(file):
        print(holder.role, holder.name)
