from beachmark_service.cli import main

main()
