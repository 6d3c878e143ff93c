"""For anyone with an account: signing in, invitations and passwords."""
