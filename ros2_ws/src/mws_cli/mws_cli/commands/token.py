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
Expiry = Annotated[
    str | None, typer.Option(metavar="WHEN", help="The last day, such as 2031-12-31, or a span such as 90d.")
]


class RoleChoice(str, Enum):
    """The values of `--role`."""

    customer = "customer"
    staff = "staff"
    operator = "operator"


@tokens.command()
def add(
    name: Holder,
    file: File,
    role: Annotated[
        RoleChoice,
        typer.Option(
            help="A customer handles their own orders. Staff load, cook, clear and confirm. Operators do all."
        ),
    ] = RoleChoice.customer,
    expires: Expiry = None,
    place: Annotated[
        str | None, typer.Option(help="The one place that a customer may order to, or at which staff may confirm.")
    ] = None,
) -> None:
    """Make a token and print it. It is shown only this once."""
    from mws_web.auth.tokens import add_token, parse_expiry

    print(add_token(file, name, role.value, None if expires is None else parse_expiry(expires), place))
    print(f"Paste it on the page, or open the page with /#token=TOKEN. {file} keeps only its digest.", file=sys.stderr)


@tokens.command("import")
def import_people(
    people: Annotated[
        Path, typer.Argument(help="A CSV file with the column `name`, and perhaps `role`, `expires` and `place`.")
    ],
    file: File,
    role: Annotated[RoleChoice, typer.Option(help="For rows that give none.")] = RoleChoice.customer,
    expires: Expiry = None,
    url: Annotated[str | None, typer.Option(help="The page's address, to add a sign-in link to each row.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Also replace tokens that are still valid.")] = False,
) -> None:
    """Make a token for each person of a CSV file, and print them as CSV. They are shown only this once."""
    from mws_web.auth.proxy import PublicUrl
    from mws_web.auth.token_sheet import read_applicants, tokens_csv
    from mws_web.auth.tokens import add_tokens, parse_expiry

    page_url = None if url is None else str(PublicUrl.parse(url, "--url"))
    applicants, unused = read_applicants(people, role.value, None if expires is None else parse_expiry(expires))
    issued = add_tokens(file, applicants, replace)
    print(tokens_csv(issued, page_url), end="")
    if unused:
        print(f"Columns that were not used: {', '.join(map(repr, unused))}.", file=sys.stderr)
    if kept := len(applicants) - len(issued):
        print(f"Left as they were, with a valid token: {kept}. --replace gives them new ones.", file=sys.stderr)
    print(f"New tokens: {len(issued)}. {file} keeps only their digests.", file=sys.stderr)


@tokens.command()
def remove(name: Holder, file: File) -> None:
    """Withdraw a token. Its holder's orders stay."""
    from mws_web.auth.tokens import remove_token

    remove_token(file, name)


@tokens.command("list")
def list_holders(file: File) -> None:
    """Print each holder's role, name and place, and when their token expires."""
    from mws_web.auth.tokens import read_holders

    for holder in read_holders(file):
        verb = "expired" if holder.has_expired else "expires"
        expiry = f" ({verb} {holder.expires.astimezone():%Y-%m-%d %H:%M})" if holder.expires else ""
        place = f" at {holder.place}" if holder.place else ""
        print(f"{holder.role} {holder.name}{place}{expiry}")
