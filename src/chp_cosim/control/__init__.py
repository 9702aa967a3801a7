"""What a controller sees and commands, the built-in strategies, and the rules that hold beneath any controller."""
