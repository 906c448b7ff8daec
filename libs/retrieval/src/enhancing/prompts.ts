// The system prompts of `enhance`. The user's message is the query, as it was given.

export const HYDE_PROMPT = `Write a short passage, of three or four sentences, that could stand in a document and that answers the user's question. Use the terms that such a document would use, and the language of the question. Give the passage alone.`;

export const DECOMPOSITION_PROMPT = `Split the user's question into at most three simpler questions that can each be looked up alone, in the language of the question. Give one on each line, and nothing else. If it is simple already, put it in other words once.`;
