package algorithms

func fromDASC() []Algorithm {
	return nil
}
