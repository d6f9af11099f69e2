"""All that the connectors use of the core, beside its public names, `errors` and `arguments`.

It is not for users' programs. Each module here only lists names, grouped so that a connector
loads no more than it needs.
"""
