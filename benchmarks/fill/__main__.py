from .targets import main

main()
