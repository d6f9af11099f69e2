"""Find the middle and the edge of a sensor network that lives in igraph."""

import random

import igraph

import extdiam_igraph as xd

random.seed(1)
sensors = igraph.Graph.GRG(20_000, 0.015).connected_components().giant()

# In place of sensors.diameter() and sensors.get_diameter(), which search from every vertex.
print("diameter:", xd.diameter(sensors))
print("a longest route starts:", xd.get_diameter(sensors)[:5])

result = xd.analyze(sensors)
result.assign(sensors, "eccentricity")
print(result)

gateway = sensors.vs[int(result.center[0])]
print(f"a gateway at ({gateway['x']:.2f}, {gateway['y']:.2f})", end=" ")
print(f"reaches every sensor in {gateway['eccentricity']} hops")
assert gateway["eccentricity"] == sensors.eccentricity(gateway)
