"""From the floor to the next plan. `replan` is the way in."""
