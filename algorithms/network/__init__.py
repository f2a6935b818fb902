"""Streets and junctions: reading maps, turns, feasibility and circuits."""
