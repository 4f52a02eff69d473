package model

import (
	"unique"

	"github.com/cespare/xxhash/v2"

	"github.com/muster-dispatch/muster/schemas"
)

// Skill is a folded skill name. Equal skills compare equal with ==, at the cost
// of comparing pointers; Value gives the name, which is the only stable order.
type Skill = unique.Handle[string]

// SkillOf folds and interns a name.
func SkillOf(name string) Skill { return unique.Make(schemas.FoldSkill(name)) }

// Mask summarises a set of skills in one word. Sets whose masks share no bit
// share no skill; the converse does not hold.
type Mask uint64

const (
	// AnyMask meets every mask.
	AnyMask = ^Mask(0)
	// unskilled is in every worker's mask, and is the mask of a task with no skills.
	unskilled Mask = 1 << 63
)

// MaskOf is the mask of one skill.
func MaskOf(s Skill) Mask { return 1 << (xxhash.Sum64String(s.Value()) % 63) }

// Ability is a skill that a worker has.
type Ability struct {
	Skill Skill
	Fee   Money
}

// Need is a skill that a task wants.
type Need struct {
	Skill Skill
	Label string // as the task spelt it
}
