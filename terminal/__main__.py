from terminal.cli.main import main

if __name__ == "__main__":  # Not when a process that this one starts imports it.
    main()
