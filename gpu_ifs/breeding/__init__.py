"""Random scenes, and mutants and crosses of given ones. A trial render judges each candidate."""
