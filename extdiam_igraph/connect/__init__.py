"""All that the connectors use of the core, beside its public names and `errors`.

It is not for users' programs. Each module here only lists names, grouped so that a connector
loads no more than it needs.
"""
