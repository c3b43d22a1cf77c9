"""Release 0.1.0, frozen: what programs written against it rely on.

``calls.py`` and ``interface.py`` list what is observed, and ``recorded/`` holds what
the release gave. Neither changes. Later code may add keys, names and optional
arguments, and may reword its notes. Any other difference needs an `Amendment`, with
its reason, in ``amendments/``.
"""
