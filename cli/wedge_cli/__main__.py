from wedge_cli import main

main()
