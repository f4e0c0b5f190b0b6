mod moving;
