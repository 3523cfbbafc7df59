"""The methods that rung 1 can give a presolved problem to, behind one interface, and the `choice` among them."""
