from symruin.cli import main

main(prog_name="symruin")
