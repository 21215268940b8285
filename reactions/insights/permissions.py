VIEW_FEEDBACK = "chat_reactions.view_feedback"
VIEW_MESSAGES = "chat_conversations.view_message"
REVIEW = "chat_insights.change_review"
