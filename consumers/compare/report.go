package compare

import "cmp"

// Report is the outcome of a comparison.
type Report struct {
	Title    string `json:"title"`            // what was replayed
	Settings string `json:"settings"`         // under which settings
	Varied   string `json:"varied,omitempty"` // the parameter that differs between cases
	Rows     []Row  `json:"rows"`             // case by case, each with every algorithm
}

// Row is what one algorithm did with one case.
type Row struct {
	Value     string `json:"value,omitempty"` // of the varied parameter
	Algorithm string `json:"algorithm"`

	// Refused is why the algorithm would not solve a round. Figures is then nil.
	Refused string `json:"refused,omitempty"`
	*Figures
}

// Figures are the means over a case's samples.
type Figures struct {
	Utility  float64 `json:"utility"`
	Tasks    float64 `json:"tasks"`
	Assigned float64 `json:"assigned"`
	Rejected float64 `json:"rejected"` // events that the market refused
	Km       float64 `json:"km"`

	// A wait runs from when a task could first start to when its work does.
	MedianWaitS float64 `json:"median_wait_s"`
	P95WaitS    float64 `json:"p95_wait_s"`

	// The whole replay: reading, solving and checking.
	WallS float64 `json:"wall_s"`
	CPUS  float64 `json:"cpu_s"`
	// The part of WallS that the shards took to propose crews.
	SolvingS float64 `json:"solving_s"`
	// The most that a garbage collection found live, beyond what was live before.
	MemoryBytes float64 `json:"memory_bytes"`

	// LeftAlone counts the tasks that the algorithm cannot handle, by reason.
	LeftAlone map[string]float64 `json:"left_alone,omitempty"`
}

// AssignedShare is the share of tasks that ended assigned, from 0 to 1.
func (f *Figures) AssignedShare() float64 { return f.Assigned / cmp.Or(f.Tasks, 1) }
