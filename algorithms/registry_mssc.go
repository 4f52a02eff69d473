package algorithms

func fromMSSC() []Algorithm {
	return nil
}
