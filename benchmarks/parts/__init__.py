"""Each part measures one version of Pilotwatch, on an installation of its own, and yields its figures."""
