package main

import (
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/producers/generate"
)

// study is one paper's comparison, and what the paper says that it showed.
type study struct {
	name         string
	command      string // that gives the same figures for one seed
	workload     func(seed uint64) generate.Workload
	round        time.Duration
	dependencies model.Dependencies
	algorithms   []string
	claims       []claim
}

func studies() []study {
	return []study{msscStudy(), citySizedMSSCStudy(), omataStudy(), smallOMATAStudy(), dascStudy(), smallDASCStudy(), totpStudy(), mwatpStudy()}
}

func msscStudy() study {
	return study{
		name: "MS-SC", command: "--generate mssc --round 2m", round: 2 * time.Minute,
		workload: func(seed uint64) generate.Workload {
			p := generate.DefaultMSSC()
			p.Seed = seed
			return p
		},
		algorithms: []string{"greedy", "gdc", "adaptive", "random"},
		claims: []claim{
			above("g-D&C scores above GREEDY", utility, "gdc", "greedy"),
			above("ADAPTIVE scores above GREEDY", utility, "adaptive", "greedy"),
			near("ADAPTIVE scores much as g-D&C does", utility, "adaptive", "gdc"),
			farAbove("GREEDY scores much better than RANDOM", utility, "greedy", "random"),
			faster("RANDOM is the fastest", "random", "greedy", "gdc", "adaptive"),
			slower("g-D&C is the slowest", "gdc", "greedy", "adaptive", "random"),
			slower("ADAPTIVE is slower than GREEDY", "adaptive", "greedy"),
		},
	}
}

// The size of the paper's real data, where workers are plentiful.
func citySizedMSSCStudy() study {
	s := msscStudy()
	s.name, s.command = "MS-SC, more workers than tasks", "--generate mssc --set tasks=1282 --set workers=3525 --round 2m"
	s.workload = func(seed uint64) generate.Workload {
		p := generate.DefaultMSSC()
		p.Seed, p.Tasks, p.Workers = seed, 1282, 3525
		return p
	}
	s.claims = []claim{
		above("g-D&C scores above GREEDY", utility, "gdc", "greedy"),
		above("ADAPTIVE scores the highest", utility, "adaptive", "greedy", "gdc", "random"),
	}
	return s
}

func omataStudy() study {
	return study{
		name: "OMATA", command: "--generate omata --round 0",
		workload: func(seed uint64) generate.Workload {
			p := generate.DefaultOMATA()
			p.Seed = seed
			return p
		},
		algorithms: []string{"arrival-order", "online-greedy", "online-exact"},
		claims: []claim{
			farAbove("Online-Greedy earns a lot more than Baseline", utility, "online-greedy", "arrival-order"),
			above("Online-Exact earns more than Baseline", utility, "online-exact", "arrival-order"),
			faster("Online-Greedy is faster than Baseline", "online-greedy", "arrival-order"),
		},
	}
}

// The paper could run Online-Exact only at a hundredth of its default size.
func smallOMATAStudy() study {
	return study{
		name: "OMATA, small", command: "--generate omata --set tasks=30 --set workers=90 --round 0",
		workload: func(seed uint64) generate.Workload {
			p := generate.DefaultOMATA()
			p.Seed, p.Tasks, p.Workers = seed, 30, 90
			return p
		},
		algorithms: []string{"arrival-order", "online-greedy", "online-exact"},
		claims: []claim{
			above("Online-Exact earns more than Online-Greedy", utility, "online-exact", "online-greedy"),
			near("Online-Greedy earns only a little less", utility, "online-greedy", "online-exact"),
			farAbove("Online-Greedy earns a lot more than Baseline", utility, "online-greedy", "arrival-order"),
		},
	}
}

func dascStudy() study {
	return study{
		name: "DA-SC", command: "--generate dasc --round 1m --dependencies assigned",
		round: time.Minute, dependencies: model.AfterAssigned,
		workload: func(seed uint64) generate.Workload {
			p := generate.DefaultDASC()
			p.Seed = seed
			return p
		},
		algorithms: []string{"dasc-greedy", "dasc-game", "dasc-gt", "dasc-gg", "closest"},
		claims: []claim{
			farAbove("Greedy assigns many more than Closest", utility, "dasc-greedy", "closest"),
			farAbove("Game assigns many more than Closest", utility, "dasc-game", "closest"),
			above("Game assigns more than Greedy", utility, "dasc-game", "dasc-greedy"),
			above("G&G assigns the most", utility, "dasc-gg", "dasc-greedy", "dasc-game", "dasc-gt"),
			near("GT assigns about as many as Game", utility, "dasc-gt", "dasc-game"),
			near("Greedy assigns about as many as G&G", utility, "dasc-greedy", "dasc-gg"),
			faster("Greedy is faster than the three games", "dasc-greedy", "dasc-game", "dasc-gt", "dasc-gg"),
			faster("GT is faster than Game", "dasc-gt", "dasc-game"),
			slower("G&G is the slowest", "dasc-gg", "dasc-greedy", "dasc-game", "dasc-gt"),
		},
	}
}

// In one batch, so that the search's answer is the optimum; and with time to
// cross the area, since at the default waits so few workers reach almost nothing.
func smallDASCStudy() study {
	return study{
		name: "DA-SC, small",
		command: "--generate dasc --set tasks=40 --set workers=20 --set skills=10 --set worker-skills=1-3 " +
			"--set prerequisites=0-8 --set span=0 --set wait-minutes=120 --round 2m --dependencies assigned",
		round: 2 * time.Minute, dependencies: model.AfterAssigned,
		workload: func(seed uint64) generate.Workload {
			p := generate.DefaultDASC()
			p.Seed, p.Tasks, p.Workers, p.Skills, p.Span = seed, 40, 20, 10, 0
			p.WorkerSkills.Max, p.Dependencies.Max = 3, 8
			p.WaitMinutes = generate.Range{Min: 120, Max: 120}
			return p
		},
		algorithms: []string{"dasc-exact", "dasc-greedy", "dasc-gg", "closest"},
		claims: []claim{
			near("Greedy is close to the optimum", utility, "dasc-greedy", "dasc-exact"),
			near("G&G is close to the optimum", utility, "dasc-gg", "dasc-exact"),
		},
	}
}

func totpStudy() study {
	return study{
		name: "TOTP", command: "--generate totp --round 2m", round: 2 * time.Minute,
		workload: func(seed uint64) generate.Workload {
			p := generate.DefaultTOTP()
			p.Seed = seed
			return p
		},
		algorithms: []string{"rsp", "scup"},
		claims: []claim{
			farAbove("SCUP earns much more than RSP", utility, "scup", "rsp"),
			faster("SCUP is faster than RSP", "scup", "rsp"),
		},
	}
}

func mwatpStudy() study {
	return study{
		name: "MWATP", command: "--generate mwatp --round 0",
		workload: func(seed uint64) generate.Workload {
			p := generate.DefaultMWATP()
			p.Seed = seed
			return p
		},
		algorithms: []string{"fast-planning", "delay-planning", "nnh", "gmcs"},
		claims: []claim{
			above("Fast-Planning earns more than Delay-Planning", utility, "fast-planning", "delay-planning"),
			above("Fast-Planning earns more than both baselines", utility, "fast-planning", "nnh", "gmcs"),
			above("Delay-Planning earns more than both baselines", utility, "delay-planning", "nnh", "gmcs"),
			faster("Delay-Planning is the fastest", "delay-planning", "fast-planning", "nnh", "gmcs"),
		},
	}
}
