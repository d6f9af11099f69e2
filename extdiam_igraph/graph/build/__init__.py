"""From edges to adjacency lists, in an order that suits the cache."""
