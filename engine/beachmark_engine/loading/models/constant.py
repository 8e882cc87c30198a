"""One cycle, repeated for life."""

from beachmark.schemas.loads.stationary import ConstantLoad
from beachmark.schemas.part import CrackedPart
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.pieces import Law, Loading
from beachmark_engine.loading.models import loads
from beachmark_engine.loading.models.cycle import apply_cycle, fail_at_propagation, note_drive, tip_rate
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.values import Values


@Plugin
def constant(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        frame[f.OVERLOAD, lane], frame[f.DRIVE, lane] = parameters[1, lane] / frame[f.STRENGTH, lane], 0.0
    for tip in range(int(frame[f.TIPS, 0])):
        for lane in range(lanes):
            apply_cycle(frame, tip, lane, parameters[0, lane], parameters[1, lane])
        call(children[0], lanes, frame)
        for lane in range(lanes):
            frame[f.tip_row(tip, f.MEAN_RATE), lane] = tip_rate(frame, tip, lane)
        for lane in range(lanes):
            note_drive(frame, lane)
    fail_at_propagation(frame, lanes)


@loads.builds(ConstantLoad)
def _constant(spec: ConstantLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    load_range = values["range"] * values["scale"]
    cycle = load_range, load_range / (1 - values["ratio"])
    return Loading(Piece(constant, cycle, children=[law.piece]), cycle)
