from utiltwin.cli import main

main()
