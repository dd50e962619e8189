from scenarios.cli.main import run

run()
