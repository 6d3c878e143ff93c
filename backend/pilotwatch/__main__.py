from pilotwatch.cli.main import main

main()
