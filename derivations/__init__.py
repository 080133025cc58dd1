"""The papers, each as a list of claims in its own notation. Installed as `symruin.derivations`."""
