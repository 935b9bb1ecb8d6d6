"""What must hold in every history. To add an invariant, subclass `Invariant` and list it here.

They go by what the simulated world did, and not by what a node believes. All but `PlansAreValid` share no rule with
the fleet.
"""

from histories.invariants import alarm, custody, jobs, on_board, progress, promises, stock, tracks

INVARIANTS = (
    jobs.PlansAreValid,
    jobs.EachJobEndsOnce,
    jobs.StepsAreDoneOnceAndInOrder,
    jobs.NoStepStartsEarly,
    custody.EachJobIsInOnePlace,
    custody.NothingLiesForgotten,
    progress.NoRobotStrandsItself,
    progress.NoJobIsNeglected,
    progress.RobotsPark,
    tracks.RobotsKeepToTheLanes,
    tracks.RobotsKeepTheClearance,
    on_board.ProcessesKeepTheReserve,
    on_board.SlotsAreNotOverfilled,
    on_board.StaleJobsAreFlagged,
    stock.StockIsNeverOverdrawn,
    promises.BatteriesKeepTheReserve,
    promises.NothingStaleIsHandedOver,
    promises.NoOrderStarves,
    promises.BasketsComeTogether,
    alarm.NothingWorksInAnAlarm,
    alarm.RobotsGetClear,
)
