package schemas

// DecisionType names a kind of decision.
type DecisionType string

// The kinds of decision, in the order in which a round gives them.
const (
	Revoked  DecisionType = "revoked"
	Assigned DecisionType = "assigned"
	Planned  DecisionType = "planned"
	Expired  DecisionType = "expired"
)

// Reason says why a task was revoked or expired.
type Reason string

// Reasons for Revoked.
const (
	ReasonCancelled           Reason = "cancelled"
	ReasonDeclined            Reason = "declined"
	ReasonWorkerLeft          Reason = "worker_left"
	ReasonPrerequisiteRevoked Reason = "prerequisite_revoked"
)

// Reasons for Expired.
const (
	ReasonNoWorkerInReach   Reason = "no_worker_in_reach"
	ReasonMissingSkill      Reason = "missing_skill"
	ReasonTooLate           Reason = "too_late"
	ReasonOverBudget        Reason = "over_budget"
	ReasonWorkersBusy       Reason = "workers_busy"
	ReasonPrerequisiteUnmet Reason = "prerequisite_unmet"
	ReasonDependencyCycle   Reason = "dependency_cycle"
	ReasonNotChosen         Reason = "not_chosen"
)

// Decision is one outcome of a round.
type Decision struct {
	Type  DecisionType
	ID    string // the same each time that this decision is delivered or replayed
	Round int64
	Seq   int  // position in the round, from 0; (Round, Seq) orders a market's decisions
	Time  Time // the round's

	// For Revoked, Assigned and Expired.
	Task     string
	Place    Place
	Category string

	// The task's meta; for Planned, the worker's.
	Meta []Pair[string]

	// For Assigned.
	Start, End Time
	Utility    Money
	Crew       []Member

	// For Planned.
	Worker string
	Stops  []Stop

	// For Revoked and Expired.
	Reason  Reason
	Detail  string
	Workers []string // whom a revocation frees
}

// Member is one worker of a crew.
type Member struct {
	Worker    string
	Skills    []string
	Km        float64 // what the stop adds to the worker's route, to six decimals
	Pay       Money
	ArrivesAt Time
	Meta      []Pair[string] // the worker's
}

// Stop is one task in a worker's plan.
type Stop struct {
	Task  string
	Start Time
	Place Place
}
