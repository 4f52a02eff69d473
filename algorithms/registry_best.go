package algorithms

func own() []Algorithm {
	return nil
}
