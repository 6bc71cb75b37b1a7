"""How firms quote, enter and leave, and how customers choose, unless the user has rules of their own."""

from draysim.agents.views.markets import EntryView, ExitView, QuoteView, SpotView, TenderView

_MOST_WON_SHARE = 0.8
"""However many bids it wins, a firm prices as if it could lose one in five: an assumption."""

_TELLING_ORDERS = 10
"""A customer who has placed so many puts half of the delay that it met down to its firm: an assumption."""


def quote_from_cost(firm: QuoteView) -> float:
    """The most profitable price when customers choose by logit (Anderson, de Palma and Thisse, 1992).

    That is the cost of one more order, and a margin that is wider the more bids the firm wins. The office
    is paid out of the margin. The price is then raised for work left undone, and lowered for idle trucks.
    """
    market = firm.scenario.market
    margin_usd = market.preference_usd / (1 - min(firm.won_share, _MOST_WON_SHARE))
    scarcity = market.scarcity_markup * (firm.undone_share - firm.idle_share)
    return (firm.cost_usd - firm.office_usd + margin_usd) * (1 + scarcity)


def choose_best_offer(tender: TenderView) -> str:
    """It judges its own firm by the delay that it has had, and expects the usual from the others."""
    belief = tender.orders / (tender.orders + _TELLING_ORDERS)
    excess_usd = belief * (tender.waiting_usd - tender.usual_waiting_usd)

    def cost_usd(firm: str) -> float:
        return tender.quotes_usd[firm] - tender.liking_usd[firm] + (firm == tender.firm) * excess_usd

    return min(tender.quotes_usd, key=cost_usd)


def jobs_within_reach(morning: SpotView) -> int:
    return round(morning.trucks * morning.jobs_per_tour + morning.hired_trucks * morning.jobs_per_hired_tour)


def leaves_after_losses(firm: ExitView) -> bool:
    """It has lost money in both halves of the time that it gave itself, and still does."""
    profits, half = firm.profits_usd, len(firm.profits_usd) // 2
    lately = profits[-firm.scenario.adaptation.memory_days :]
    return max(sum(profits[:half]), sum(profits[half:]), sum(lately)) < 0


def enters_for_profit(trade: EntryView) -> bool:
    return trade.margin > trade.scenario.market.entry_margin
