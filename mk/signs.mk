# signs
