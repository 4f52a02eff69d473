package stream

import (
	"maps"
	"slices"
)

// assign shares n partitions among members so that no two differ by more than
// one, and moves as few as that allows: a moved shard has to be loaded again.
// held gives what each member says that it has now.
func assign(held map[string][]int32, n int) map[string][]int32 {
	members := slices.Sorted(maps.Keys(held))
	// The longer shares go to those who can keep the most.
	slices.SortStableFunc(members, func(a, b string) int { return len(held[b]) - len(held[a]) })
	share := func(rank int) int { return (n + len(members) - 1 - rank) / len(members) }

	given := make(map[string][]int32, len(members))
	taken := make([]bool, n)
	give := func(rank int, p int32) {
		if member := members[rank]; p >= 0 && int(p) < n && !taken[p] && len(given[member]) < share(rank) {
			given[member], taken[p] = append(given[member], p), true
		}
	}
	for rank, member := range members {
		given[member] = nil
		for _, p := range held[member] {
			give(rank, p)
		}
	}
	for rank := range members {
		for p := range int32(n) {
			give(rank, p)
		}
	}
	return given
}
