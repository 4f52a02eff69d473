package fields

var decisionTypes = []Type{
	{Name: "revoked"},
	{Name: "assigned"},
	{Name: "planned"},
	{Name: "expired"},
}

// Decisions is the table of schemas.Decision. A required field is written even if it is zero or empty.
var Decisions = Table{Noun: "decision", Types: decisionTypes, Fields: []Field{
	{Name: "type", Kind: Choice, Go: "Type", Required: true, Choices: namesOf(decisionTypes),
		Doc: "what was decided"},
	{Name: "id", Kind: Text, Go: "ID", Required: true,
		Doc: "the same each time that this decision is delivered"},
	{Name: "round", Kind: Serial, Go: "Round", Required: true,
		Doc: "the round's number"},
	{Name: "time", Kind: Time, Go: "Time", Required: true,
		Doc: "the round's time"},
	{Name: "task", Kind: Text, Go: "Task",
		Doc: "the task's id, in all but `planned`"},

	{Name: "start", Kind: Time, Go: "Start", Of: "assigned", Required: true,
		Doc: "when the crew starts"},
	{Name: "utility", Kind: Sum, Go: "Utility", Of: "assigned", Required: true,
		Doc: "the budget, less the crew's pay, plus its satisfaction"},
	{Name: "crew", Kind: Records, Go: "Crew", Of: "assigned", Required: true, Items: member,
		Doc: "who does the task"},
	{Name: "end", Kind: Time, Go: "End", Of: "assigned", Required: true,
		Doc: "when the crew is due to finish"},

	{Name: "worker", Kind: Text, Go: "Worker",
		Doc: "whose plan this is, in `planned`"},
	{Name: "stops", Kind: Records, Go: "Stops", Of: "planned", Required: true, Items: stop,
		Doc: "the worker's unfinished stops, in order"},

	{Name: "reason", Kind: Text, Go: "Reason",
		Doc: "why the task is `revoked` or `expired`"},
	{Name: "detail", Kind: Text, Go: "Detail",
		Doc: "the reason in words"},
	{Name: "workers", Kind: Names, Go: "Workers",
		Doc: "whom a revocation frees"},

	{Name: "place", Kind: Place, Go: "Place",
		Doc: "the task's place"},
	{Name: "category", Kind: Text, Go: "Category",
		Doc: "the task's category"},
	{Name: "meta", Kind: Texts, Go: "Meta",
		Doc: "the task's `meta`, or in `planned` the worker's"},
	{Name: "seq", Kind: Count, Go: "Seq", Required: true,
		Doc: "its position in the round, from 0"},
}}

var member = []Field{
	{Name: "worker", Kind: Text, Go: "Worker", Required: true, Doc: "the worker's id"},
	{Name: "skills", Kind: Names, Go: "Skills", Required: true, Most: MaxSkills, Doc: "the task's skills that this member supplies"},
	{Name: "km", Kind: Km, Go: "Km", Required: true, Doc: "what the stop adds to the worker's route"},
	{Name: "pay", Kind: Sum, Go: "Pay", Required: true, Doc: "for travel and fees"},
	{Name: "arrives_at", Kind: Time, Go: "ArrivesAt", Required: true, Doc: "when the worker reaches the task"},
	{Name: "meta", Kind: Texts, Go: "Meta", Doc: "the worker's `meta`"},
}

var stop = []Field{
	{Name: "task", Kind: Text, Go: "Task", Required: true, Doc: "the task's id"},
	{Name: "start", Kind: Time, Go: "Start", Required: true, Doc: "when the work starts"},
	{Name: "place", Kind: Place, Go: "Place", Doc: "the task's place"},
}
