package algorithms

func fromOMATA() []Algorithm {
	return nil
}
