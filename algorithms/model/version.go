package model

// RulesVersion numbers the rules by which a market treats events and decisions. Each round logs its
// version, and is replayed and audited under it for ever. Zero stands for NewestRules.
type RulesVersion int

// The versions of the rules. docs/audit.md says how they differ.
const (
	Rules1 RulesVersion = iota + 1 // those of the first release
	Rules2

	NewestRules = Rules2
)

// Number gives the version, with NewestRules in place of zero.
func (v RulesVersion) Number() RulesVersion {
	if v == 0 {
		return NewestRules
	}
	return v
}

// Before reports whether these rules are older than others.
func (v RulesVersion) Before(other RulesVersion) bool { return v.Number() < other.Number() }
