"""Events in, states and plans out."""
