"""From labelled input and files to checked arrays."""
