"""Those who decide: firms, owner-operators, terminal operators and chassis providers."""
