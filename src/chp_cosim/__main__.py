from chp_cosim.cli.main import main

main()
