from visualiser.cli import main

main()
