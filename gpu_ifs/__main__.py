from gpu_ifs.cli.main import main

main()
