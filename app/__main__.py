from rmtp.cli import main

main()
