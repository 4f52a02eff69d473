// Package sim is a deterministic simulation of the stages under faults. It is all tests.
//
// The real router, matcher and reconciler run as coroutines over a fake log, store
// and clock. One seed decides the input, which coroutine runs next, and every fault:
// crashes between any two effects, lost replies, repeated, partial and late writes, frozen
// processes that wake as zombies, rebalances, lost topics and offsets, and a Redis that is emptied or rolled back.
// The log also gives nothing at random, lags after an election, and refuses until an operator steps in.
// Then the faults stop, the market must come to rest, and its record is verified.
//
//	MUSTER_SIM_SEEDS=10000 go test ./pipeline/internal/sim       # as `make chaos` does
//	MUSTER_SIM_SEED=1234 go test -v ./pipeline/internal/sim      # replays one, with its faults listed
package sim
