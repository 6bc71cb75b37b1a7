"""A user's orders: a load list, or ConFlowGen's export."""

from draysim.environment.tables.orders.reading import OrderRow, OrderTable, read_orders

__all__ = ["OrderRow", "OrderTable", "read_orders"]
