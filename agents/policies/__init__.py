"""The built-in decision rules. A user's own `Rules` take their place."""
