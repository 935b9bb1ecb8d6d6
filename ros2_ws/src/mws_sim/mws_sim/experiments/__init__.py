"""The experiments of the paper, and the generated floors and problems that they run on."""
