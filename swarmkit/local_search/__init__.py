"""Local searches and basin tests. None sees a swarm.

Each gets a `Box`, a start, and any rule that stops it early. It asks the box for the costs of points, and
keeps its state in plain arrays. Step sizes are shares of the box. What any smooth function needs is compiled.
Python has what noise, constraints, integers and residuals add, and the tests that are made once at a kink.
"""
