from pagetra.cli import main

main()
