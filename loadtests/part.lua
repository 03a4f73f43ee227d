-- An everyday part: a plate with a pocket, a boss, a chamfer and two patterns of holes.
local template = [[{"material": {"density": 2700}, "features": [
{"id": "plate", "type": "box", "size": [%.9f, 60, 12]},
{"id": "edge", "type": "chamfer", "distance": 2, "edges": [{"near": [0, 30, 12]}]},
{"id": "pocket", "type": "extrude", "op": "cut", "start": 12, "distance": -5, "sketch": {"plane": "xy",
 "profiles": [{"outer": {"type": "rect", "center": [45, 30], "size": [40, 30], "corner_radius": 5}}]}},
{"id": "boss", "type": "cylinder", "at": [45, 30, 7], "radius": 8, "height": 3},
{"id": "bolt", "type": "hole", "at": [12, 10, 12], "diameter": 5, "depth": "through",
 "counterbore": {"diameter": 9, "depth": 4}},
{"id": "bolts", "type": "linear_pattern", "features": ["bolt"], "count": 2, "step": [66, 0, 0],
 "second": {"count": 2, "step": [0, 40, 0]}},
{"id": "bore", "type": "hole", "at": [45, 30, 10], "diameter": %.9f, "depth": "through"}]}]]

-- The length is in the first feature and the bore in the last, so a new length is a cold part and a new bore an edit.
return function(length, bore)
  return template:format(length, bore)
end
