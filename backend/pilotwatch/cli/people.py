"""Commands for users and tokens."""

import sys
from typing import Annotated, Literal

import typer

from pilotwatch.cli.connection import DataFolder, connected

user_app = typer.Typer(help="Manage the people who can sign in.", no_args_is_help=True)
token_app = typer.Typer(help="Manage site tokens, for gateways and scripts.", no_args_is_help=True)


def _password() -> str:
    """Never an argument, which other users of the machine could see."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")


@user_app.command("add")
def add_user(email: str, admin: Annotated[bool, typer.Option("--admin")] = False, data: DataFolder = None) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from pilotwatch.services.people import accounts

    password = _password()
    with connected(data) as (context, operator):
        accounts.add_user(context, operator, email=email, password=password, is_admin=admin)


@user_app.command("password")
def set_password(email: str, data: DataFolder = None) -> None:
    """Set a new password, and sign the user out everywhere."""
    from pilotwatch.services.people import accounts

    password = _password()
    with connected(data) as (context, operator):
        accounts.set_password(context, operator, email=email, password=password)


@user_app.command("admin")
def set_admin(email: str, revoke: Annotated[bool, typer.Option("--revoke")] = False, data: DataFolder = None) -> None:
    """Make a user an administrator, or with --revoke an ordinary user."""
    from pilotwatch.services.people import accounts

    with connected(data) as (context, operator):
        accounts.set_admin(context, operator, email=email, is_admin=not revoke)


@user_app.command("role")
def set_role(email: str, site: str, role: Literal["leader", "partner", "none"], data: DataFolder = None) -> None:
    """Make a user a leader or a partner of a site, or neither."""
    from pilotwatch.services.people import accounts

    with connected(data) as (context, operator):
        accounts.set_role(context, operator, email=email, site=site, role=None if role == "none" else role)


@user_app.command("remove")
def remove_user(email: str, data: DataFolder = None) -> None:
    """Remove a user. Tokens that they created stay valid."""
    from pilotwatch.services.people import accounts

    with connected(data) as (context, operator):
        accounts.remove_user(context, operator, email=email)


@user_app.command("list")
def list_users(data: DataFolder = None) -> None:
    """Print each user and their roles."""
    from pilotwatch.services.people import accounts

    with connected(data) as (context, operator):
        for user in accounts.list_users(context, operator):
            roles = ["administrator"] * user["is_admin"] + [f"{role} of {key}" for key, role in user["roles"].items()]
            print(f"{user['email']}\t{', '.join(roles)}")


@token_app.command("create")
def create_token(
    site: str, name: str = "gateway", scope: Literal["read", "write"] = "write", data: DataFolder = None
) -> None:
    """Print a new token. It can't be shown again."""
    from pilotwatch.services.leaders import tokens

    with connected(data) as (context, operator):
        print(tokens.create_token(context, operator, site, name=name, scope=scope)["token"])


@token_app.command("list")
def list_tokens(site: str, data: DataFolder = None) -> None:
    """Print each token's id, scope and name."""
    from pilotwatch.services.leaders import tokens

    with connected(data) as (context, operator):
        for token in tokens.list_tokens(context, operator, site):
            print(f"{token['id']}\t{token['scope']}\t{token['name']}")


@token_app.command("revoke")
def revoke_token(site: str, token_id: Annotated[int, typer.Argument(metavar="ID")], data: DataFolder = None) -> None:
    """Revoke a token by its id."""
    from pilotwatch.services.leaders import tokens

    with connected(data) as (context, operator):
        tokens.revoke_token(context, operator, site, token_id)
