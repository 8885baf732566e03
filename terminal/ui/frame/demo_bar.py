"""The demo's controls: a click for each role, the rate of flow, and pause."""

from functools import partial

from terminal.desk.controls import FlowState, SetFlow, StartFlow
from terminal.floor.fields import role_title
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.menu_corner import MenuCorner
from terminal.ui.kit.widgets import Button, Chip, Label, boxed, row
from terminal.ui.shell import Shell

RATES = (0.5, 2, 10, 100, 2000)
_SHORT_TITLES = {"committee_member": "Committee", "committee_chair": "Chair", "floor_broker": "Broker"}


def install(shell: Shell, flow: FlowState) -> None:
    client = shell.client

    def send(control: SetFlow | StartFlow) -> None:
        client.control(shell, control, lambda _: None)

    def become(member: str) -> None:
        client.act(shell, partial(client.desk.log_in, member, None), lambda _: refresh())

    def refresh() -> None:
        send(SetFlow(played=client.user))
        for member, button in buttons.items():
            button.setChecked(member == client.user)
        roles.setVisible(not shell.is_compact and not client.board.has_passphrases)

    buttons = {}
    for member in flow.cast:
        role = client.board.members[member].role
        title = _SHORT_TITLES.get(role, role_title(role).capitalize())
        buttons[member] = Button(title, partial(become, member), "quiet", f"Try the floor as {member}")
        buttons[member].setCheckable(True)
    roles = boxed(row(Label("Try as", "muted"), *buttons.values(), gap=2))
    rate = Choice("rate", "Simulated orders a second", {r: f"{r:,} orders/s" for r in RATES}, flow.orders_per_second)
    rate.changed.connect(lambda: send(SetFlow(orders_per_second=rate.value())))
    pause = Button("Pause flow", lambda: send(SetFlow(paused=pause.isChecked())), "quiet")
    pause.setCheckable(True)
    MenuCorner(shell.menuBar(), row(roles, Chip("SIMULATED", "warn"), rate.box, pause))

    shell.compact_changed.connect(refresh)
    client.user_changed.connect(refresh)
    if client.user is None and flow.played:
        become(flow.played)
    refresh()
    send(StartFlow())
