"""The inverse problem: find a system whose attractor looks like a silhouette.

`api` has the public function. It prepares a `target`, and runs the `search`, which guesses
maps and has `refine` improve them.
"""
