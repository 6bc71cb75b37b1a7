"""Those who decide: firms, owner-operators, the terminal operator and chassis providers."""
