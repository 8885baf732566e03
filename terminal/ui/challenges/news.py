"""Put open challenges in the inbox, and tell a member of each challenge and ruling in their firm's fills."""

from collections.abc import Sequence
from functools import partial

from terminal.desk.inbox import InboxAction, Matter
from terminal.floor import events as e
from terminal.floor.member import Member
from terminal.floor.wording import counted
from terminal.ui.challenges.forms import CHALLENGE_KEY, challenge_in_front
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.words import series_text
from terminal.ui.shell import Shell
from terminal.views import queries as q


def install(shell: Shell) -> None:
    def show(waiting: Sequence[q.OpenChallenge] | None) -> None:
        shell.post_matters("challenges", [_matter(each) for each in waiting or ()])

    Watch(shell, shell.client, q.ListChallenges, show)
    shell.client.stored.connect(partial(_tell, shell))
    challenge = partial(challenge_in_front, shell)
    shell.add_action(None, "Challenge the selected fill", challenge, CHALLENGE_KEY, under_dialogs=True)


def _and_more(fills: int) -> str:
    return f" and {counted(fills - 1, 'other')}" if fills > 1 else ""


def _matter(waiting: q.OpenChallenge) -> Matter:
    challenge = waiting.challenge
    title = f"Fill {challenge.id}{_and_more(waiting.fills)} challenged{' again' * challenge.on_review}"
    why = f" {challenge.by}: {challenge.reason}" if challenge.reason else ""
    detail = f"{challenge.contracts:,} {series_text(challenge.series)} at {challenge.price}.{why}"
    judge = "Two Floor Officials" if challenge.on_review else "A Floor Official"
    answers = (InboxAction("Rule…", "rule_on_challenge", {"id": challenge.id}),) * waiting.may_rule
    return Matter(challenge.option_class, title, detail, judge, answers)


def _tell(shell: Shell, events: Sequence[e.Event]) -> None:
    if (user := shell.client.board.user) and (news := news_for(user, events)):
        shell.told.emit(news)


def news_for(user: Member, events: Sequence[e.Event]) -> str | None:
    """One sentence for a whole ruling, however many fills it covers. A member's own bust is told with other busts."""
    busts = (each.fill for each in events if isinstance(each, e.FillBusted))
    told = {fill.id for fill in busts if user.id in (fill.member, fill.order_member)}
    steps = [each for each in events if isinstance(each, e.FillChallenged | e.ChallengeRuled)]
    own = [each for each in steps if user.firm in (each.buyer, each.seller) and each.by != user.id]
    if not own or own[-1].id in told:
        return None
    alike = [each for each in own if (type(each), each.at) == (type(own[-1]), own[-1].at)]
    first, more = alike[0], f" So {'is' if len(alike) == 2 else 'are'} {counted(len(alike) - 1, 'other')}."
    deal = f"{'bought' if user.firm == first.buyer else 'sold'} {first.contracts:,} {series_text(first.series)}"
    about = f"Fill {first.id}, in which your side {deal} at {first.price},"
    if isinstance(first, e.FillChallenged):
        return f"{about} is challenged.{more * (len(alike) > 1)} It stands until a ruling."
    covers = f" The ruling covers {len(alike):,} of your fills." * (len(alike) > 1)
    return f"{about} {first.outcome}.{covers} The reason: {first.reason}"
